package bridge;

import java.util.Arrays;
import java.util.Map;

/** Writes null, strings, booleans, integers, arrays, lists and maps as JSON on one line. */
final class JsonWriter {
  static void write(Object value, StringBuilder json) {
    if (value instanceof String) string((String) value, json);
    else if (value instanceof Object[]) list(Arrays.asList((Object[]) value), json);
    else if (value instanceof Iterable) list((Iterable<?>) value, json);
    else if (value instanceof Map) map((Map<?, ?>) value, json);
    else if (value == null || value instanceof Boolean || isInteger(value)) json.append(value);
    else throw new IllegalArgumentException("A " + value.getClass().getName() + " must be sent as text");
  }

  private static boolean isInteger(Object value) {
    return value instanceof Long || value instanceof Integer || value instanceof Short;
  }

  private static void list(Iterable<?> items, StringBuilder json) {
    int start = json.append('[').length();
    for (Object item : items) {
      if (json.length() > start) json.append(',');
      write(item, json);
    }
    json.append(']');
  }

  private static void map(Map<?, ?> entries, StringBuilder json) {
    int start = json.append('{').length();
    entries.forEach((key, value) -> {
      if (json.length() > start) json.append(',');
      string(key.toString(), json);
      write(value, json.append(':'));
    });
    json.append('}');
  }

  /** Surrogates are escaped too, as UTF-8 would lose one that stands alone. */
  private static void string(String text, StringBuilder json) {
    json.append('"');
    int plain = 0;
    for (int at = 0; at < text.length(); at++) {
      char next = text.charAt(at);
      if (next >= ' ' && next != '"' && next != '\\' && !Character.isSurrogate(next)) continue;
      json.append(text, plain, at).append('\\');
      if (next == '"' || next == '\\') json.append(next);
      else json.append('u').append(Integer.toHexString(0x10000 | next), 1, 5);
      plain = at + 1;
    }
    json.append(plain == 0 ? text : text.substring(plain)).append('"');
  }
}
