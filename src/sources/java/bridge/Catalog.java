package bridge;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** Emits a listing of `DatabaseMetaData`, for a schema and perhaps a table that are given by their exact names. */
final class Catalog {
  private static final int ROWS_PER_EVENT = 256;

  private final Request request;
  private final Connection connection;
  private final DatabaseMetaData about;
  /** A database such as MySQL has only catalogs, which then serve as its schemas. */
  private final boolean hasSchemas;
  private final String catalog;
  private final String schema;
  private final String table;

  private Catalog(Request request) throws SQLException {
    this.request = request;
    connection = request.session().connection;
    about = connection.getMetaData();
    hasSchemas = about.supportsSchemasInDataManipulation() || !about.supportsCatalogsInDataManipulation();
    catalog = hasSchemas ? connection.getCatalog() : request.text("schema");
    schema = hasSchemas ? request.text("schema") : null;
    table = request.text("table");
  }

  /** Each row has the request's `labels`. The label CATALOG gives the catalog that was searched. */
  static Object list(Request request) throws SQLException {
    var catalog = new Catalog(request);
    String listing = request.text("listing");
    if (listing.equals("database")) request.emit("rows", List.of(catalog.labelled(catalog.database())));
    else catalog.send(listing);
    return null;
  }

  private Map<String, String> database() throws SQLException {
    var facts = new HashMap<String, String>();
    facts.put("PRODUCT", about.getDatabaseProductName());
    facts.put("VERSION", about.getDatabaseMajorVersion() + "." + about.getDatabaseMinorVersion());
    facts.put("QUOTE", about.getIdentifierQuoteString());
    facts.put("TRANSACTIONS", String.valueOf(about.supportsTransactions()));
    try {
      facts.put("SCHEMA", hasSchemas ? connection.getSchema() : connection.getCatalog());
    } catch (SQLFeatureNotSupportedException | AbstractMethodError oldDriver) {
      facts.put("SCHEMA", about.getUserName());
    }
    return facts;
  }

  private void send(String listing) throws SQLException {
    var batch = new ArrayList<Object>();
    try (ResultSet rows = open(listing)) {
      while (rows != null && rows.next()) {
        request.session().checkCancelled(request);
        Map<String, String> row = read(rows);
        if (isInScope(row)) batch.add(labelled(row));
        if (batch.size() < ROWS_PER_EVENT) continue;
        request.emit("rows", batch);
        batch.clear();
      }
    }
    request.emit("rows", batch);
  }

  /** Null where the driver has no such listing. */
  private ResultSet open(String listing) throws SQLException {
    try {
      switch (listing) {
        case "schemas": return hasSchemas ? about.getSchemas() : about.getCatalogs();
        case "tables": return about.getTables(catalog, pattern(schema), "%", null);
        case "columns": return about.getColumns(catalog, pattern(schema), table == null ? "%" : pattern(table), "%");
        case "primaryKeys": return about.getPrimaryKeys(catalog, schema, table);
        // Unless it may be approximate, Oracle's driver analyses the table first.
        case "uniqueIndexes": return about.getIndexInfo(catalog, schema, table, true, true);
        case "importedKeys": return about.getImportedKeys(catalog, schema, table);
        case "exportedKeys": return about.getExportedKeys(catalog, schema, table);
        case "procedures": return about.getProcedures(catalog, pattern(schema), "%");
        case "procedureColumns": return about.getProcedureColumns(catalog, pattern(schema), "%", "%");
        case "functions": return about.getFunctions(catalog, pattern(schema), "%");
        case "functionColumns": return about.getFunctionColumns(catalog, pattern(schema), "%", "%");
        default: throw new IllegalArgumentException("There is no listing " + listing);
      }
    } catch (SQLFeatureNotSupportedException | AbstractMethodError unsupported) {
      return null;
    }
  }

  /**
   * Drivers escape a pattern in different ways, and some not at all. So whatever is special in one becomes `_`,
   * which matches any character, and `isInScope` drops what else that lets through.
   */
  private String pattern(String name) throws SQLException {
    if (name == null) return null;
    String escape = about.getSearchStringEscape();
    String plain = name.replaceAll("[%\\[\\\\]", "_");
    return escape == null || escape.isEmpty() ? plain : plain.replace(escape, "_");
  }

  private boolean isInScope(Map<String, String> row) {
    for (String label : List.of("TABLE_SCHEM", "PROCEDURE_SCHEM", "FUNCTION_SCHEM")) {
      if (differs(schema, row.get(label))) return false;
    }
    return !differs(table, row.get("TABLE_NAME"));
  }

  private static boolean differs(String wanted, String listed) {
    return wanted != null && listed != null && !wanted.equals(listed);
  }

  /** From left to right, since Oracle streams a column's default and drops it once a later cell has been read. */
  private static Map<String, String> read(ResultSet rows) throws SQLException {
    ResultSetMetaData columns = rows.getMetaData();
    var row = new HashMap<String, String>();
    for (int column = 1; column <= columns.getColumnCount(); column++) {
      row.put(columns.getColumnLabel(column).toUpperCase(Locale.ROOT), rows.getString(column));
    }
    return row;
  }

  private List<String> labelled(Map<String, String> row) {
    row.put("CATALOG", catalog);
    return request.list("labels").stream().map(row::get).collect(Collectors.toList());
  }
}
