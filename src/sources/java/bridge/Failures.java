package bridge;

import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.util.HashMap;
import java.util.Map;

/** Describes what was thrown. `JavaError` in the gateway has the same fields. */
final class Failures {
  static Map<String, Object> describe(Throwable failure, Session session) {
    var described = new HashMap<String, Object>();
    described.put("className", failure.getClass().getName());
    described.put("message", failure.getMessage() == null ? failure.toString() : failure.getMessage());
    described.put("isLost", failure instanceof SQLRecoverableException || (session != null && session.isLost()));
    if (failure instanceof SQLException) {
      described.put("sqlState", ((SQLException) failure).getSQLState());
      described.put("errno", ((SQLException) failure).getErrorCode());
    }
    if (session != null) described.put("details", Getters.read(failure, session.errorGetters));
    return described;
  }
}
