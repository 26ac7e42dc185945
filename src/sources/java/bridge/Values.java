package bridge;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.TimeZone;
import javax.xml.datatype.DatatypeFactory;

/**
 * Turns the texts of XQuery values into a method's arguments, and its result back. `java-types.ts` says which types
 * go together. A date or time travels as an xs:dateTime, and bytes as numbers.
 */
final class Values {
  private static final LocalDate EPOCH = LocalDate.of(1970, 1, 1);
  private static final DateTimeFormatter LOCAL = DateTimeFormatter.ISO_LOCAL_DATE_TIME;

  /** That of dates and times which have none. */
  private final ZoneId zone;

  Values(ZoneId zone) {
    this.zone = zone;
  }

  Object read(List<?> texts, Class<?> type) {
    if (texts == null) return null;
    if (!type.isArray()) return readOne((String) texts.get(0), type);
    Object array = Array.newInstance(type.getComponentType(), texts.size());
    for (int at = 0; at < texts.size(); at++) {
      Array.set(array, at, readOne((String) texts.get(at), type.getComponentType()));
    }
    return array;
  }

  /** Null for null. XQuery has no null in a sequence, so one in an array is left out. */
  List<String> write(Object value) {
    if (value == null) return null;
    if (!value.getClass().isArray()) return List.of(writeOne(value));
    var texts = new ArrayList<String>();
    for (int at = 0; at < Array.getLength(value); at++) {
      if (Array.get(value, at) != null) texts.add(writeOne(Array.get(value, at)));
    }
    return texts;
  }

  private Object readOne(String text, Class<?> type) {
    switch (type.getName()) {
      case "java.lang.String": return text;
      case "char": case "java.lang.Character": return text.charAt(0);
      case "boolean": case "java.lang.Boolean": return text.equals("true");
      case "byte": case "java.lang.Byte": return Byte.valueOf(text);
      case "short": case "java.lang.Short": return Short.valueOf(text);
      case "int": case "java.lang.Integer": return Integer.valueOf(text);
      case "long": case "java.lang.Long": return Long.valueOf(text);
      case "float": case "java.lang.Float": return Float.valueOf(text.replace("INF", "Infinity"));
      case "double": case "java.lang.Double": return Double.valueOf(text.replace("INF", "Infinity"));
      case "java.math.BigInteger": return new BigInteger(text);
      case "java.math.BigDecimal": return new BigDecimal(text);
      case "java.net.URI": return URI.create(text);
      case "javax.xml.datatype.Duration": return DatatypeFactory.newDefaultInstance().newDuration(text);
      default: return readMoment(text, type);
    }
  }

  private Object readMoment(String text, Class<?> type) {
    TemporalAccessor parsed = DateTimeFormatter.ISO_DATE_TIME.parseBest(text, ZonedDateTime::from, LocalDateTime::from);
    LocalDateTime written = LocalDateTime.from(parsed);
    boolean hasZone = parsed instanceof ZonedDateTime;
    ZonedDateTime moment = hasZone ? (ZonedDateTime) parsed : written.atZone(zone);
    LocalDateTime onClock = hasZone ? moment.withZoneSameInstant(zone).toLocalDateTime() : written;
    switch (type.getName()) {
      case "java.time.Instant": return moment.toInstant();
      case "java.time.ZonedDateTime": return moment;
      case "java.time.OffsetDateTime": return moment.toOffsetDateTime();
      case "java.time.LocalDateTime": return onClock;
      case "java.time.LocalDate": return written.toLocalDate();
      case "java.time.LocalTime": return onClock.toLocalTime();
      case "java.sql.Timestamp": return Timestamp.valueOf(onClock);
      case "java.sql.Date": return java.sql.Date.valueOf(written.toLocalDate());
      // The process runs in UTC.
      case "java.sql.Time": return new Time(onClock.toLocalTime().toNanoOfDay() / 1_000_000);
      case "java.util.Date": return Date.from(moment.toInstant());
      default:
        var calendar = new GregorianCalendar(TimeZone.getTimeZone(moment.getZone()));
        // XQuery has no Julian dates.
        calendar.setGregorianChange(new Date(Long.MIN_VALUE));
        calendar.setTimeInMillis(moment.toInstant().toEpochMilli());
        return calendar;
    }
  }

  private String writeOne(Object value) {
    if (value instanceof BigDecimal) return ((BigDecimal) value).stripTrailingZeros().toPlainString();
    if (value instanceof Double || value instanceof Float) return value.toString().replace("Infinity", "INF");
    if (value instanceof Timestamp) return writeOne(((Timestamp) value).toLocalDateTime());
    if (value instanceof java.sql.Date) return writeOne(((java.sql.Date) value).toLocalDate());
    if (value instanceof Time) return writeOne(LocalTime.ofInstant(instantOf((Date) value), ZoneOffset.UTC));
    if (value instanceof Date) return writeOne(instantOf((Date) value));
    if (value instanceof Calendar) {
      var calendar = (Calendar) value;
      return writeOne(calendar.toInstant().atZone(calendar.getTimeZone().toZoneId()));
    }
    if (value instanceof Instant) return writeOne(((Instant) value).atZone(zone));
    if (value instanceof ZonedDateTime) return writeOne(((ZonedDateTime) value).toOffsetDateTime());
    if (value instanceof OffsetDateTime) return withOffset((OffsetDateTime) value);
    if (value instanceof LocalDate) return writeOne(((LocalDate) value).atStartOfDay());
    if (value instanceof LocalTime) return writeOne(((LocalTime) value).atDate(EPOCH));
    if (value instanceof LocalDateTime) return LOCAL.format((LocalDateTime) value).replace("+", "");
    return value.toString();
  }

  /** An old local mean time has seconds in its offset, which XQuery cannot write. */
  private String withOffset(OffsetDateTime moment) {
    boolean isWhole = moment.getOffset().getTotalSeconds() % 60 == 0;
    OffsetDateTime shown = isWhole ? moment : moment.withOffsetSameInstant(ZoneOffset.UTC);
    return writeOne(shown.toLocalDateTime()) + shown.getOffset();
  }

  /** `java.sql.Time` refuses `toInstant`. */
  private static Instant instantOf(Date date) {
    return Instant.ofEpochMilli(date.getTime());
  }
}
