package example;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Calendar;
import java.util.Date;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

public class Helpers {
  private static final CountDownLatch INTERRUPTED = new CountDownLatch(1);
  private static final CountDownLatch HANGING = new CountDownLatch(1);
  private static int count;

  public static String shout(String text) { return text == null ? null : text.toUpperCase() + "!"; }
  public static char initial(char letter) { return Character.toUpperCase(letter); }
  public static long next(long number) { return number + 1; }
  public static int half(int number) { return number / 2; }
  public static Boolean isOdd(Integer number) { return number == null ? null : number % 2 != 0; }
  public static BigDecimal square(BigDecimal number) { return number.multiply(number); }
  public static BigInteger power(BigInteger base, short exponent) { return base.pow(exponent); }
  public static double invert(double number) { return 1 / number; }
  public static String[] words(String text) { return text.isEmpty() ? new String[] {null} : text.split(" "); }
  public static int total(int... numbers) { return java.util.Arrays.stream(numbers).sum(); }
  public static byte[] flip(byte[] bytes) {
    for (int at = 0; at < bytes.length; at++) bytes[at] ^= 0xff;
    return bytes;
  }

  public static Calendar nextMonth(Calendar moment) {
    moment.add(Calendar.MONTH, 1);
    return moment;
  }
  public static long millis(Date moment) { return moment.getTime(); }
  public static Date fromMillis(long millis) { return new Date(millis); }
  public static java.sql.Timestamp stamp(java.sql.Timestamp moment) { return moment; }
  public static java.sql.Date day(java.sql.Date day) { return day; }
  public static java.sql.Time clock(java.sql.Time time) { return time; }
  public static javax.xml.datatype.Duration back(javax.xml.datatype.Duration span) { return span.negate(); }

  public static String kind(int value) { return "int"; }
  public static String kind(Integer value) { return "Integer"; }
  public static String kind(long value) { return "long"; }
  public static String kind(String value) { return "String"; }

  public static synchronized int count() { return ++count; }
  public static void refuse() { throw new IllegalStateException("Closed on Sundays"); }
  public static int quit() {
    System.exit(3);
    return 0;
  }
  public static boolean hang() {
    HANGING.countDown();
    try {
      Thread.sleep(Long.MAX_VALUE);
    } catch (InterruptedException stopped) {
      INTERRUPTED.countDown();
    }
    return true;
  }
  public static boolean isHanging() throws InterruptedException { return HANGING.await(1, TimeUnit.MINUTES); }
  public static boolean wasInterrupted() throws InterruptedException { return INTERRUPTED.await(1, TimeUnit.MINUTES); }

  public String own() { return "own"; }
  public static Object bean(StringBuilder text) { return text; }
}
