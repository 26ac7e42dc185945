package bridge;

import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;

/** Finds the driver for a URL. No message quotes the URL, which may hold a password. */
final class Drivers {
  static Driver find(Request request) throws SQLException {
    String url = request.text("url");
    String name = request.text("driver");
    if (name == null) return registered(url);
    Driver driver = named(name);
    if (driver.acceptsURL(url)) return driver;
    throw new SQLException("the driver " + name + " does not accept its URL");
  }

  private static Driver registered(String url) throws SQLException {
    try {
      return DriverManager.getDriver(url);
    } catch (SQLException none) {
      throw new SQLException(
          "no JDBC driver accepts its URL. Check the URL, and add the driver's jar to `java.classpath`");
    }
  }

  private static Driver named(String name) throws SQLException {
    try {
      return Class.forName(name).asSubclass(Driver.class).getDeclaredConstructor().newInstance();
    } catch (ClassNotFoundException absent) {
      throw new SQLException("there is no class " + name + ". Add the driver's jar to `java.classpath`");
    } catch (ReflectiveOperationException | ClassCastException | LinkageError unusable) {
      throw new SQLException("the class " + name + " cannot be used as a JDBC driver (" + unusable + ")");
    }
  }
}
