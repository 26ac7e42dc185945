package bridge;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** One JDBC connection. Only `cancel` and `destroy` are called from outside its own thread. */
final class Session {
  /** A step that may fail without anyone needing to know. */
  interface Attempt {
    void run() throws SQLException;
  }

  private static final Map<Long, Session> OPEN = new ConcurrentHashMap<>();

  volatile Connection connection;
  Transaction transaction;
  Statements statements;
  Map<?, ?> errorGetters = Map.of();
  /** The `cells` of the gateway's `JdbcProfile`. */
  Map<?, ?> cellRules = Map.of();

  private final long id;
  private final ExecutorService thread = Executors.newSingleThreadExecutor();
  private volatile Statement running;
  private volatile boolean isBusy;
  /** Requests with a lower id have been cancelled, whether or not they had begun. */
  private volatile long cancelledBefore;

  private Session(long id) {
    this.id = id;
  }

  static void create(long id) {
    OPEN.put(id, new Session(id));
  }

  static Session of(long id) throws SQLException {
    Session session = OPEN.get(id);
    if (session == null) throw new SQLException("the connection has been closed", "08003");
    return session;
  }

  static void quietly(Attempt attempt) {
    try {
      attempt.run();
    } catch (SQLException | RuntimeException | AbstractMethodError ignored) {
      // An old driver lacks the newer methods altogether.
    }
  }

  /** Runs the work after all that came before it. */
  void takeTurn(Runnable work) {
    thread.execute(() -> {
      isBusy = true;
      work.run();
      isBusy = false;
    });
  }

  Object connect(Request request) throws SQLException {
    var properties = new Properties();
    properties.putAll(request.map("properties"));
    errorGetters = request.map("errorGetters");
    cellRules = request.map("cells");
    connection = Drivers.find(request).connect(request.text("url"), properties);
    transaction = new Transaction(connection);
    statements = new Statements(connection);
    DatabaseMetaData about = connection.getMetaData();
    return Map.of(
        "name", String.valueOf(about.getDatabaseProductName()),
        "version", String.valueOf(about.getDatabaseProductVersion()),
        "major", about.getDatabaseMajorVersion(),
        "minor", about.getDatabaseMinorVersion());
  }

  /** Takes the schema of that very name, or else one that has it in another letter case, if there is either. */
  Object useSchema(String name) throws SQLException {
    String found = null;
    try (ResultSet schemas = connection.getMetaData().getSchemas()) {
      while (schemas.next()) {
        String each = schemas.getString(1);
        if (name.equals(each) || (found == null && name.equalsIgnoreCase(each))) found = each;
      }
    }
    if (found != null) connection.setSchema(found);
    return found;
  }

  /** The gateway keeps the time. */
  Object ping() throws SQLException {
    try {
      if (!connection.isValid(0)) throw new SQLException("the connection was lost", "08006");
    } catch (AbstractMethodError oldDriver) {
      connection.getMetaData().getTableTypes().close();
    }
    return null;
  }

  /** Makes the statement the one that `cancel` stops. */
  void watch(Statement statement, Request request) throws SQLException {
    running = statement;
    checkCancelled(request);
  }

  void unwatch() {
    running = null;
  }

  void checkCancelled(Request request) throws SQLException {
    if (request.number("id") < cancelledBefore) throw new SQLException("the statement was cancelled", "57014");
  }

  Object cancel(long before) throws SQLException {
    cancelledBefore = Math.max(cancelledBefore, before);
    Statement statement = running;
    if (statement != null) statement.cancel();
    return null;
  }

  boolean isLost() {
    try {
      return connection == null || connection.isClosed();
    } catch (SQLException | RuntimeException broken) {
      return true;
    }
  }

  /** Some drivers, such as Oracle's, commit when they are closed. So closing waits for a rollback to succeed. */
  Object close() throws SQLException {
    if (isLost()) return null;
    if (!connection.getAutoCommit()) connection.rollback();
    connection.close();
    return null;
  }

  /** Returns at once, as each step may hang on a dead network. Not every driver can abort, so it also closes. */
  Object destroy() {
    OPEN.remove(id);
    cancelledBefore = Long.MAX_VALUE;
    if (isBusy) {
      Main.THREADS.execute(() -> quietly(() -> cancel(Long.MAX_VALUE)));
      Main.THREADS.execute(this::abort);
    }
    thread.execute(() -> {
      abort();
      quietly(this::close);
    });
    thread.shutdown();
    return null;
  }

  private void abort() {
    if (connection != null) quietly(() -> connection.abort(Runnable::run));
  }
}
