package bridge;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Finds and calls the static methods behind Java functions. */
final class Methods {
  /** By the `call` of their request. */
  private static final Map<String, Thread> RUNNING = new ConcurrentHashMap<>();

  /** The public methods of that name. It runs none of the class's code. */
  static Object describe(Request request) throws ClassNotFoundException {
    var described = new ArrayList<Object>();
    for (Method method : named(request)) {
      boolean isStatic = Modifier.isStatic(method.getModifiers());
      String returns = method.getReturnType().getTypeName();
      described.add(Map.of("isStatic", isStatic, "parameters", parametersOf(method), "returns", returns));
    }
    return described;
  }

  /** Each argument, and the result, is a list of texts. */
  static Object call(Request request) throws Exception {
    Method method = named(request).stream()
        .filter(each -> parametersOf(each).equals(request.list("parameters")))
        .findFirst()
        .orElseThrow();
    var values = new Values(ZoneId.of(request.text("zone")));
    Class<?>[] types = method.getParameterTypes();
    var arguments = new Object[types.length];
    for (int at = 0; at < types.length; at++) {
      arguments[at] = values.read((List<?>) request.list("arguments").get(at), types[at]);
    }
    // The class itself need not be public.
    method.trySetAccessible();
    RUNNING.put(request.text("call"), Thread.currentThread());
    try {
      return values.write(method.invoke(null, arguments));
    } catch (InvocationTargetException | ExceptionInInitializerError wrapper) {
      return Map.of("thrown", String.valueOf(wrapper.getCause()));
    } finally {
      RUNNING.remove(request.text("call"));
      // The thread goes on to other work.
      Thread.interrupted();
    }
  }

  /** False if the call is not running, as when it has not begun yet. */
  static Object interrupt(Request request) {
    return null != RUNNING.computeIfPresent(request.text("call"), (call, thread) -> {
      thread.interrupt();
      return thread;
    });
  }

  private static List<Method> named(Request request) throws ClassNotFoundException {
    Class<?> owner = Class.forName(request.text("className"), false, Methods.class.getClassLoader());
    return Arrays.stream(owner.getMethods())
        .filter(method -> method.getName().equals(request.text("name")))
        .collect(Collectors.toList());
  }

  private static List<String> parametersOf(Method method) {
    return Arrays.stream(method.getParameterTypes()).map(Class::getTypeName).collect(Collectors.toList());
  }
}
