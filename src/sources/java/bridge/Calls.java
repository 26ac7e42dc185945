package bridge;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.CallableStatement;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLXML;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;

/** Statements that give back more than rows: calls with output parameters, and inserts with generated keys. */
final class Calls {
  /** What Oracle's drivers before 12.2 have in place of `Types.REF_CURSOR`. */
  private static final int ORACLE_CURSOR = -10;

  /**
   * Each of `typeCodes` has the type of a placeholder as an `input`, as an `output`, or both. It emits the routine's
   * own results, then each cursor that is open, and then a row of all outputs, in which a closed cursor is null.
   */
  static Object call(Request request) throws SQLException {
    Session session = request.session();
    try (PreparedStatement statement = prepare(session.connection, request.text("sql"))) {
      session.watch(statement, request);
      var outputs = new LinkedHashMap<Integer, Integer>();
      List<?> codes = request.list("typeCodes");
      for (int position = 1; position <= codes.size(); position++) {
        Map<?, ?> code = (Map<?, ?>) codes.get(position - 1);
        Long input = (Long) code.get("input");
        Long output = (Long) code.get("output");
        String value = (String) request.list("values").get(position - 1);
        if (input != null) Arguments.bind(statement, position, input.intValue(), value);
        if (output == null) continue;
        register((CallableStatement) statement, position, output.intValue());
        outputs.put(position, output.intValue());
      }
      Statements.sendResults(statement, statement.execute(), request);
      if (!outputs.isEmpty()) sendOutputs((CallableStatement) statement, outputs, request);
      return null;
    } finally {
      session.unwatch();
    }
  }

  /** Emits one row: how many rows were written, and then the first one's values of the `generatedKeys`. */
  static Object insert(Request request) throws SQLException {
    Session session = request.session();
    String[] names = request.list("generatedKeys").toArray(new String[0]);
    try (PreparedStatement statement = session.connection.prepareStatement(request.text("sql"), names)) {
      session.watch(statement, request);
      List<?> values = request.list("values");
      for (int index = 0; index < values.size(); index++) Statements.bind(statement, index + 1, (String) values.get(index));
      var row = new String[names.length + 1];
      row[0] = String.valueOf(statement.executeUpdate());
      try (ResultSet keys = statement.getGeneratedKeys()) {
        boolean hasRow = keys != null && keys.next();
        for (int column = 1; hasRow && column <= names.length; column++) {
          row[column] = Cells.readerFor(keys.getMetaData(), column, request).read(keys, column);
        }
      }
      request.emit("rows", List.of(Arrays.asList(row)));
      return null;
    } finally {
      session.unwatch();
    }
  }

  private static PreparedStatement prepare(Connection connection, String sql) throws SQLException {
    return sql.startsWith("SELECT") ? connection.prepareStatement(sql) : connection.prepareCall(sql);
  }

  private static void register(CallableStatement statement, int position, int type) throws SQLException {
    try {
      statement.registerOutParameter(position, type);
    } catch (SQLException unknownType) {
      if (type != Types.REF_CURSOR) throw unknownType;
      statement.registerOutParameter(position, ORACLE_CURSOR);
    }
  }

  private static void sendOutputs(CallableStatement statement, Map<Integer, Integer> outputs, Request request)
      throws SQLException {
    var columns = new ArrayList<Object>();
    var cells = new ArrayList<String>();
    for (var output : outputs.entrySet()) {
      int position = output.getKey();
      int type = output.getValue();
      if (type == Types.REF_CURSOR) cells.add(sendCursor(statement, position, request) ? "" : null);
      else cells.add(Cells.readerFor(type).read(asRow(statement), position));
      columns.add(Map.of("name", "", "jdbcType", type, "typeName", "", "precision", 0, "scale", 0));
    }
    request.emit("columns", columns);
    request.emit("rows", List.of(cells));
  }

  private static boolean sendCursor(CallableStatement statement, int position, Request request) throws SQLException {
    try (ResultSet rows = cursorAt(statement, position)) {
      if (rows != null) Results.send(rows, request);
      return rows != null;
    }
  }

  /** Null if the routine did not open it. Oracle's driver may say so only by an error. */
  private static ResultSet cursorAt(CallableStatement statement, int position) throws SQLException {
    try {
      return (ResultSet) statement.getObject(position);
    } catch (SQLException failure) {
      if (String.valueOf(failure.getMessage()).matches("(?is).*(cursor is closed|ref cursor is invalid).*")) return null;
      throw failure;
    }
  }

  /** Some drivers allow `getString` only on an output that is a text. */
  private static String textAt(CallableStatement statement, int position) throws SQLException {
    Object value = statement.getObject(position);
    if (value instanceof Clob) return ((Clob) value).getSubString(1, Math.toIntExact(((Clob) value).length()));
    if (value instanceof SQLXML) return ((SQLXML) value).getString();
    if (value == null || value instanceof Number || value instanceof String) return Objects.toString(value, null);
    return value instanceof UUID ? value.toString() : statement.getString(position);
  }

  /** The two have the same getters but no common interface. This lets `Cells` read outputs as it reads a row. */
  private static ResultSet asRow(CallableStatement statement) {
    Class<?>[] interfaces = {ResultSet.class};
    return (ResultSet) Proxy.newProxyInstance(Calls.class.getClassLoader(), interfaces, (row, getter, arguments) -> {
      try {
        if (getter.getName().equals("getString")) return textAt(statement, (Integer) arguments[0]);
        return CallableStatement.class.getMethod(getter.getName(), getter.getParameterTypes()).invoke(statement, arguments);
      } catch (InvocationTargetException failure) {
        throw failure.getCause();
      }
    });
  }
}
