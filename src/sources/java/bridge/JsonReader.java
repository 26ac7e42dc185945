package bridge;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads what `JSON.stringify` writes, with no spaces. Numbers are whole: any other value travels as text. */
final class JsonReader {
  private final String text;
  private int at;

  private JsonReader(String text) {
    this.text = text;
  }

  static Object read(String text) {
    return new JsonReader(text).value();
  }

  private Object value() {
    if (skip("\"")) return restOfString();
    if (skip("[")) return restOfList();
    if (skip("{")) return restOfMap();
    if (skip("null")) return null;
    if (skip("true")) return true;
    if (skip("false")) return false;
    int start = at;
    while (",]}".indexOf(text.charAt(at)) < 0) at++;
    return Long.parseLong(text, start, at, 10);
  }

  private List<Object> restOfList() {
    var list = new ArrayList<Object>();
    for (; !skip("]"); skip(",")) list.add(value());
    return list;
  }

  private Map<Object, Object> restOfMap() {
    var map = new LinkedHashMap<Object, Object>();
    for (; !skip("}"); skip(",")) {
      Object key = value();
      skip(":");
      map.put(key, value());
    }
    return map;
  }

  private String restOfString() {
    var string = new StringBuilder();
    for (char next; (next = text.charAt(at++)) != '"'; ) string.append(next == '\\' ? escaped() : next);
    return string.toString();
  }

  private char escaped() {
    char letter = text.charAt(at++);
    if (letter == 'u') return (char) Integer.parseInt(text, at, at += 4, 16);
    int index = "bfnrt".indexOf(letter);
    return index < 0 ? letter : "\b\f\n\r\t".charAt(index);
  }

  private boolean skip(String token) {
    boolean isNext = text.startsWith(token, at);
    if (isNext) at += token.length();
    return isNext;
  }
}
