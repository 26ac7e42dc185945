package bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/**
 * The gateway's Java process. It reads a request from each line of its input, as a JSON object with an `id` and an
 * `op`. It answers with lines of `[id, event, value]`, of which the last has the event "done" or "failed".
 */
public final class Main {
  /** For work that belongs to no connection, or that must overtake a connection's statement. */
  static final Executor THREADS = Executors.newCachedThreadPool();

  private static final long SHUTDOWN_MS = 2000;

  public static void main(String[] args) throws IOException {
    var input = new BufferedReader(new InputStreamReader(new FileInputStream(FileDescriptor.in), UTF_8));
    OutputStream output = new FileOutputStream(FileDescriptor.out);
    // Drivers and users' code must not read or write the protocol.
    System.setIn(InputStream.nullInputStream());
    System.setOut(System.err);
    try {
      for (String line; (line = input.readLine()) != null; ) {
        dispatch(new Request((Map<?, ?>) JsonReader.read(line), output));
      }
    } finally {
      end();
    }
  }

  /** The requests of one connection take turns on its thread. All others run at once. */
  private static void dispatch(Request request) {
    try {
      if (request.text("op").equals("connect")) Session.create(request.number("connection"));
      Executor executor = request.has("connection") ? request.session()::takeTurn : THREADS;
      executor.execute(() -> request.answer(Operations.named(request.text("op"))));
    } catch (Exception failure) {
      request.fail(failure);
    }
  }

  /** Shutdown hooks may run, as an embedded database saves its files in one, but not for long. */
  private static void end() {
    THREADS.execute(() -> System.exit(0));
    try {
      Thread.sleep(SHUTDOWN_MS);
    } catch (InterruptedException sooner) {
      // The process ends either way.
    }
    Runtime.getRuntime().halt(0);
  }
}
