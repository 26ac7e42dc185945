package bridge;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.List;

/** The transactions of one connection. Between them, each statement commits by itself. */
final class Transaction {
  private final Connection connection;
  private final int usualLevel;
  private final List<String> names = new ArrayList<>();
  private final List<Savepoint> savepoints = new ArrayList<>();
  private boolean isOpen;
  private boolean hasOtherLevel;
  private boolean isReadOnly;

  Transaction(Connection connection) throws SQLException {
    this.connection = connection;
    connection.setAutoCommit(true);
    if (connection.getMetaData().supportsTransactionIsolationLevel(Connection.TRANSACTION_READ_COMMITTED)) {
      connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
    }
    usualLevel = connection.getTransactionIsolation();
  }

  boolean isOpen() {
    return isOpen;
  }

  /** It takes the first of `levels` that the database has. An engine without transactions can still be read. */
  Object begin(Request request) throws SQLException {
    DatabaseMetaData about = connection.getMetaData();
    if (request.has("levels")) {
      connection.setTransactionIsolation(firstSupported(request.list("levels"), about));
      hasOtherLevel = true;
    }
    if (request.flag("readOnly") && !connection.isReadOnly()) {
      // It is a hint, which some drivers refuse. The rollback at the end undoes what was written all the same.
      Session.quietly(() -> {
        connection.setReadOnly(true);
        isReadOnly = true;
      });
    }
    if (about.supportsTransactions()) open();
    else if (!request.flag("readOnly")) throw new SQLException("the database has no transactions", "0A000");
    return null;
  }

  void open() throws SQLException {
    connection.setAutoCommit(false);
    isOpen = true;
  }

  Object commit() throws SQLException {
    if (!isOpen) throw new SQLException("no transaction has begun", "25000");
    connection.commit();
    return end();
  }

  Object rollBack() throws SQLException {
    if (isOpen) connection.rollback();
    return end();
  }

  /** A name may be set again, and then means the latest. */
  Object set(String name) throws SQLException {
    savepoints.add(connection.setSavepoint());
    names.add(name);
    return null;
  }

  /** Some drivers spend a savepoint by going back to it, so it is set anew. */
  Object rollBackTo(String name) throws SQLException {
    connection.rollback(savepoints.get(placeOf(name)));
    release(name);
    return set(name);
  }

  /** Where the driver cannot release a savepoint, it lasts until the transaction ends. */
  Object release(String name) throws SQLException {
    int place = placeOf(name);
    Session.quietly(() -> connection.releaseSavepoint(savepoints.get(place)));
    forgetFrom(place);
    return null;
  }

  private int placeOf(String name) throws SQLException {
    if (!names.contains(name)) throw new SQLException("there is no savepoint " + name, "3B001");
    return names.lastIndexOf(name);
  }

  private void forgetFrom(int place) {
    names.subList(place, names.size()).clear();
    savepoints.subList(place, savepoints.size()).clear();
  }

  private static int firstSupported(List<?> levels, DatabaseMetaData about) throws SQLException {
    for (Object each : levels) {
      int level = ((Long) each).intValue();
      if (about.supportsTransactionIsolationLevel(level)) return level;
    }
    throw new SQLException("the database has no isolation level that gives a snapshot", "0A000");
  }

  /** The outcome is settled by now, so a failure here only costs the connection. */
  private Object end() {
    try {
      if (isOpen) connection.setAutoCommit(true);
      if (isReadOnly) connection.setReadOnly(false);
      if (hasOtherLevel) connection.setTransactionIsolation(usualLevel);
    } catch (SQLException unfit) {
      Session.quietly(connection::close);
    }
    isOpen = isReadOnly = hasOtherLevel = false;
    forgetFrom(0);
    return null;
  }
}
