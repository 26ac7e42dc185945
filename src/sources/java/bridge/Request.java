package bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** One request's arguments, and the way to answer it. */
final class Request {
  /** Events wait until they fill this much, so that a short answer takes one write. */
  private static final int BUFFER_CHARACTERS = 16_384;

  private final Map<?, ?> arguments;
  private final OutputStream output;
  private final StringBuilder unsent = new StringBuilder();
  private Session session;

  Request(Map<?, ?> arguments, OutputStream output) {
    this.arguments = arguments;
    this.output = output;
  }

  boolean has(String name) {
    return arguments.get(name) != null;
  }

  /** Null if it is absent. */
  String text(String name) {
    return (String) arguments.get(name);
  }

  long number(String name) {
    return (Long) arguments.get(name);
  }

  boolean flag(String name) {
    return Boolean.TRUE.equals(arguments.get(name));
  }

  List<?> list(String name) {
    return has(name) ? (List<?>) arguments.get(name) : List.of();
  }

  Map<?, ?> map(String name) {
    return has(name) ? (Map<?, ?>) arguments.get(name) : Map.of();
  }

  Session session() throws SQLException {
    if (session == null) session = Session.of(number("connection"));
    return session;
  }

  void answer(Operations.Operation operation) {
    try {
      emit("done", operation.run(this));
      flush();
    } catch (Throwable failure) {
      fail(failure);
    }
  }

  void fail(Throwable failure) {
    emit("failed", Failures.describe(failure, session));
    flush();
  }

  /** Sends a part of the answer. It blocks while the gateway is not reading, which bounds the memory used here. */
  void emit(String event, Object value) {
    int start = unsent.length();
    try {
      JsonWriter.write(Arrays.asList(number("id"), event, value), unsent);
    } catch (RuntimeException | OutOfMemoryError failure) {
      unsent.setLength(start);
      throw failure;
    }
    if (unsent.append('\n').length() >= BUFFER_CHARACTERS) flush();
  }

  private void flush() {
    try {
      byte[] bytes = unsent.toString().getBytes(UTF_8);
      synchronized (output) {
        output.write(bytes);
      }
    } catch (IOException gone) {
      throw new UncheckedIOException(gone);
    } finally {
      unsent.setLength(0);
    }
  }
}
