package bridge;

import java.util.HashMap;
import java.util.Map;

/** Reads what a driver tells only through classes of its own, without this code knowing them. */
final class Getters {
  /** Each path is a chain of methods, such as `getServerErrorMessage.getTable`. One that leads nowhere is left out. */
  static Map<Object, String> read(Object start, Map<?, ?> paths) {
    var found = new HashMap<Object, String>();
    paths.forEach((name, path) -> {
      Object value = start;
      try {
        for (String getter : path.toString().split("\\.")) {
          if (value != null) value = value.getClass().getMethod(getter).invoke(value);
        }
      } catch (ReflectiveOperationException absent) {
        value = null;
      }
      if (value != null) found.put(name, value.toString());
    });
    return found;
  }

  /** Gives 0 if there is no such getter. */
  static Object ofColumn(Object results, String getter, int column) {
    try {
      return getter == null ? 0 : results.getClass().getMethod(getter, int.class).invoke(results, column);
    } catch (ReflectiveOperationException absent) {
      return 0;
    }
  }
}
