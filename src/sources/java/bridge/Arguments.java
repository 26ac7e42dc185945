package bridge;

import java.math.BigDecimal;
import java.sql.Date;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;

/** Binds a routine's argument in its parameter's type. A call has no room for a cast, and the type picks the overload. */
final class Arguments {
  /** `type` is one of `java.sql.Types`. An instant is in UTC, and bytes are in hexadecimal. */
  static void bind(PreparedStatement statement, int position, int type, String text) throws SQLException {
    try {
      if (text == null) statement.setNull(position, type);
      else bindValue(statement, position, type, text);
    } catch (NumberFormatException | DateTimeParseException unfit) {
      throw new SQLException("argument " + position + " does not fit the type of its parameter", "22018");
    }
  }

  private static void bindValue(PreparedStatement statement, int position, int type, String text) throws SQLException {
    switch (type) {
      case Types.TINYINT: case Types.SMALLINT: case Types.INTEGER: case Types.BIGINT:
        statement.setObject(position, new BigDecimal(text), type);
        break;
      case Types.DECIMAL: case Types.NUMERIC:
        statement.setBigDecimal(position, new BigDecimal(text));
        break;
      case Types.REAL:
        statement.setFloat(position, Float.parseFloat(text));
        break;
      case Types.FLOAT: case Types.DOUBLE:
        statement.setDouble(position, Double.parseDouble(text));
        break;
      case Types.BOOLEAN: case Types.BIT:
        statement.setBoolean(position, text.equals("1"));
        break;
      case Types.BINARY: case Types.VARBINARY: case Types.LONGVARBINARY: case Types.BLOB:
        statement.setBytes(position, Cells.unhex(text));
        break;
      case Types.DATE:
        LocalDate date = LocalDate.parse(text);
        bindMoment(statement, position, date, Date.valueOf(date));
        break;
      case Types.TIME:
        LocalTime time = LocalTime.parse(text);
        bindMoment(statement, position, time, time.getNano() == 0 ? Time.valueOf(time) : text);
        break;
      case Types.TIMESTAMP:
        bindMoment(statement, position, dateTime(text), Timestamp.valueOf(dateTime(text)));
        break;
      case Types.TIME_WITH_TIMEZONE:
        statement.setObject(position, LocalTime.parse(text).atOffset(ZoneOffset.UTC));
        break;
      case Types.TIMESTAMP_WITH_TIMEZONE:
        statement.setObject(position, dateTime(text).atOffset(ZoneOffset.UTC));
        break;
      case Types.OTHER:
        statement.setObject(position, text, type);
        break;
      default:
        statement.setString(position, text);
    }
  }

  /** Drivers from before JDBC 4.2 lack `java.time`. */
  private static void bindMoment(PreparedStatement statement, int position, Object value, Object older)
      throws SQLException {
    try {
      statement.setObject(position, value);
    } catch (SQLException unsupported) {
      statement.setObject(position, older);
    }
  }

  private static LocalDateTime dateTime(String text) {
    return text.contains(":") ? LocalDateTime.parse(text.replace(' ', 'T')) : LocalDate.parse(text).atStartOfDay();
  }
}
