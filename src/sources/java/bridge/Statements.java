package bridge;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs the statements of one connection, and keeps the latest prepared. */
final class Statements {
  /** Each is an open cursor to Oracle, which allows a session 50 unless it is told otherwise. */
  private static final int KEPT = 40;
  /** As in profile.ts. */
  private static final String AS_BYTES = "\uDC00";

  private final Connection connection;
  /** The one that was used longest ago comes first. */
  private final Map<String, PreparedStatement> kept = new LinkedHashMap<>();

  Statements(Connection connection) {
    this.connection = connection;
  }

  /** Emits the statement's results as `Results` does. Gives how many rows it changed, or null if it does not say. */
  static Object execute(Request request) throws SQLException {
    Session session = request.session();
    if (!request.flag("needsTransaction") || session.transaction.isOpen()) return session.statements.run(request);
    session.transaction.open();
    try {
      return session.statements.run(request);
    } finally {
      session.transaction.rollBack();
    }
  }

  /** The driver converts each text to the type of its parameter. */
  static void bind(PreparedStatement statement, int position, String value) throws SQLException {
    if (value == null) bindNull(statement, position);
    else if (value.startsWith(AS_BYTES)) statement.setBytes(position, Cells.unhex(value.substring(1)));
    else statement.setString(position, value);
  }

  private static void bindNull(PreparedStatement statement, int position) throws SQLException {
    try {
      statement.setNull(position, Types.VARCHAR);
    } catch (SQLException needsOwnType) {
      statement.setNull(position, statement.getParameterMetaData().getParameterType(position));
    }
  }

  /** Emits every result of a statement that has been executed. Gives its last count, as those of triggers come first. */
  static Long sendResults(Statement statement, boolean startsWithRows, Request request) throws SQLException {
    Long changed = null;
    for (boolean hasRows = startsWithRows; ; hasRows = statement.getMoreResults()) {
      if (hasRows) {
        try (ResultSet rows = statement.getResultSet()) {
          Results.send(rows, request);
        }
        continue;
      }
      long count = statement.getUpdateCount();
      if (count < 0) return changed;
      changed = count;
    }
  }

  private Long run(Request request) throws SQLException {
    String sql = request.text("sql");
    boolean isCommand = request.flag("isCommand");
    Statement statement = isCommand ? connection.createStatement() : take(sql);
    boolean isReusable = false;
    try {
      request.session().watch(statement, request);
      statement.setFetchSize(Results.FIRST_FETCH);
      boolean hasRows = isCommand ? statement.execute(sql) : run((PreparedStatement) statement, request.list("values"));
      Long changed = sendResults(statement, hasRows, request);
      isReusable = !isCommand && !request.flag("isOneOff");
      return changed;
    } finally {
      request.session().unwatch();
      if (isReusable) keep(sql, (PreparedStatement) statement);
      else Session.quietly(statement::close);
    }
  }

  private static boolean run(PreparedStatement statement, List<?> values) throws SQLException {
    for (int index = 0; index < values.size(); index++) bind(statement, index + 1, (String) values.get(index));
    return statement.execute();
  }

  private PreparedStatement take(String sql) throws SQLException {
    PreparedStatement statement = kept.remove(sql);
    return statement == null ? connection.prepareStatement(sql) : statement;
  }

  private void keep(String sql, PreparedStatement statement) {
    Session.quietly(statement::clearParameters);
    kept.put(sql, statement);
    if (kept.size() > KEPT) Session.quietly(kept.remove(kept.keySet().iterator().next())::close);
  }
}
