package bridge;

import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Streams a result set: a "columns" event, which is empty unless the request `describes`, and then "rows" events. */
final class Results {
  /** Few, as nothing is known yet of how long a row is. */
  static final int FIRST_FETCH = 128;

  private static final int MAX_FETCH = 4096;
  private static final long CHARACTERS_PER_FETCH = 2_000_000;
  private static final int CHARACTERS_PER_EVENT = 32_768;

  static void send(ResultSet results, Request request) throws SQLException {
    ResultSetMetaData about = results.getMetaData();
    var cells = new Cells.Reader[about.getColumnCount()];
    for (int index = 0; index < cells.length; index++) cells[index] = Cells.readerFor(about, index + 1, request);
    request.emit("columns", request.flag("describes") ? describe(results, request.session()) : null);

    var batch = new ArrayList<String[]>();
    long characters = 0;
    long sent = 0;
    for (long count = 1; results.next(); count++) {
      request.session().checkCancelled(request);
      var row = new String[cells.length];
      for (int index = 0; index < row.length; index++) {
        row[index] = cells[index].read(results, index + 1);
        characters += 4 + (row[index] == null ? 0 : row[index].length());
      }
      batch.add(row);
      if (count % FIRST_FETCH == 0) fitFetchSize(results, characters / count);
      if (characters - sent < CHARACTERS_PER_EVENT) continue;
      request.emit("rows", batch);
      batch.clear();
      sent = characters;
    }
    if (!batch.isEmpty()) request.emit("rows", batch);
  }

  private static void fitFetchSize(ResultSet results, long rowCharacters) {
    long rows = CHARACTERS_PER_FETCH / (rowCharacters + 1);
    Session.quietly(() -> results.setFetchSize((int) Math.max(1, Math.min(rows, MAX_FETCH))));
  }

  private static List<Object> describe(ResultSet results, Session session) throws SQLException {
    ResultSetMetaData about = results.getMetaData();
    var columns = new ArrayList<Object>();
    for (int column = 1; column <= about.getColumnCount(); column++) {
      columns.add(Map.of(
          "name", String.valueOf(about.getColumnLabel(column)),
          "jdbcType", about.getColumnType(column),
          "typeName", String.valueOf(about.getColumnTypeName(column)),
          "ownType", Getters.ofColumn(results, (String) session.cellRules.get("typeGetter"), column),
          "precision", about.getPrecision(column),
          "scale", about.getScale(column),
          "isSigned", about.isSigned(column)));
    }
    return columns;
  }
}
