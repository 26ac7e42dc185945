package bridge;

import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.TemporalAccessor;
import java.util.Locale;
import java.util.Map;

/** Turns values into exact text that is the same for every driver. `getString` is neither. */
final class Cells {
  interface Reader {
    String read(ResultSet results, int column) throws SQLException;
  }

  /** The vendors' own codes, which they gave out before JDBC had any for these types. */
  private static final int ORACLE_FLOAT = 100;
  private static final int ORACLE_DOUBLE = 101;
  private static final int ORACLE_ZONED = -101;
  private static final int ORACLE_LOCALLY_ZONED = -102;
  private static final int MICROSOFT_ZONED = -155;

  private static final char[] HEX_DIGITS = "0123456789abcdef".toCharArray();

  private static final Reader BYTES = (results, column) -> hex(results.getBytes(column));
  private static final Reader BYTES_AS_TEXT = (results, column) -> {
    byte[] bytes = results.getBytes(column);
    return bytes == null ? null : new String(bytes, StandardCharsets.UTF_8);
  };

  private static final DateTimeFormatter DATE = DateTimeFormatter.ISO_LOCAL_DATE;
  private static final DateTimeFormatter TIME = new DateTimeFormatterBuilder()
      .append(DateTimeFormatter.ISO_LOCAL_TIME).appendPattern("[xxxxx]").toFormatter(Locale.ROOT);
  private static final DateTimeFormatter DATE_TIME = new DateTimeFormatterBuilder()
      .append(DATE).appendLiteral(' ').append(TIME).toFormatter(Locale.ROOT);

  /** With `hasServerText`, the driver's strings are what the server sent, which is what the dialect reads. */
  static Reader readerFor(ResultSetMetaData about, int column, Request request) throws SQLException {
    if (request.flag("hasServerText")) return ResultSet::getString;
    Map<?, ?> rules = request.session().cellRules;
    Map<?, ?> types = (Map<?, ?>) rules.get("types");
    Long given = types == null ? null : (Long) types.get(about.getColumnTypeName(column));
    Reader reader = readerFor(given == null ? about.getColumnType(column) : given.intValue());
    boolean isText = Boolean.TRUE.equals(rules.get("selectsNoBytes")) && !request.flag("describes");
    return reader == BYTES && isText ? BYTES_AS_TEXT : reader;
  }

  /** `type` is one of `java.sql.Types`. */
  static Reader readerFor(int type) {
    switch (type) {
      case Types.DECIMAL: case Types.NUMERIC:
        return (results, column) -> plain(results.getBigDecimal(column));
      case Types.REAL: case ORACLE_FLOAT:
        return (results, column) -> unlessNull(Float.toString(results.getFloat(column)), results);
      case Types.FLOAT: case Types.DOUBLE: case ORACLE_DOUBLE:
        return (results, column) -> unlessNull(Double.toString(results.getDouble(column)), results);
      case Types.BOOLEAN: case Types.BIT:
        return (results, column) -> unlessNull(results.getBoolean(column) ? "1" : "0", results);
      case Types.BINARY: case Types.VARBINARY: case Types.LONGVARBINARY: case Types.BLOB:
        return BYTES;
      case Types.DATE:
        return moments(LocalDate.class, DATE, Cells::oldDate);
      case Types.TIME:
        return moments(LocalTime.class, TIME, Cells::oldTime);
      case Types.TIMESTAMP:
        return moments(LocalDateTime.class, DATE_TIME, Cells::oldTimestamp);
      case Types.TIME_WITH_TIMEZONE:
        return moments(OffsetTime.class, TIME, ResultSet::getString);
      case Types.TIMESTAMP_WITH_TIMEZONE: case ORACLE_ZONED: case ORACLE_LOCALLY_ZONED: case MICROSOFT_ZONED:
        return moments(OffsetDateTime.class, DATE_TIME, ResultSet::getString);
      default:
        return ResultSet::getString;
    }
  }

  static String plain(BigDecimal number) {
    return number == null ? null : number.toPlainString();
  }

  static String hex(byte[] bytes) {
    if (bytes == null) return null;
    var digits = new StringBuilder(bytes.length * 2);
    for (byte each : bytes) digits.append(HEX_DIGITS[(each >> 4) & 15]).append(HEX_DIGITS[each & 15]);
    return digits.toString();
  }

  static byte[] unhex(String digits) {
    var bytes = new byte[digits.length() / 2];
    for (int at = 0; at < bytes.length; at++) bytes[at] = (byte) Integer.parseInt(digits, 2 * at, 2 * at + 2, 16);
    return bytes;
  }

  private static String unlessNull(String text, ResultSet results) throws SQLException {
    return results.wasNull() ? null : text;
  }

  /** `java.time` has no zone and no Julian calendar to shift a value. Drivers from before JDBC 4.2 lack it. */
  private static Reader moments(Class<? extends TemporalAccessor> type, DateTimeFormatter format, Reader older) {
    return new Reader() {
      private boolean isOldDriver;

      @Override
      public String read(ResultSet results, int column) throws SQLException {
        if (isOldDriver) return older.read(results, column);
        try {
          TemporalAccessor value = results.getObject(column, type);
          return value == null ? null : format.format(value);
        } catch (SQLException | AbstractMethodError unsupported) {
          isOldDriver = true;
          return older.read(results, column);
        }
      }
    };
  }

  private static String oldDate(ResultSet results, int column) throws SQLException {
    java.sql.Date date = results.getDate(column);
    return date == null ? null : DATE.format(date.toLocalDate());
  }

  private static String oldTime(ResultSet results, int column) throws SQLException {
    Time time = results.getTime(column);
    return time == null ? null : TIME.format(new Timestamp(time.getTime()).toLocalDateTime());
  }

  private static String oldTimestamp(ResultSet results, int column) throws SQLException {
    Timestamp timestamp = results.getTimestamp(column);
    return timestamp == null ? null : DATE_TIME.format(timestamp.toLocalDateTime());
  }
}
