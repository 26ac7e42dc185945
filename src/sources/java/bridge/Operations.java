package bridge;

/** All that the gateway can ask for. */
final class Operations {
  /** Gives anything that `JsonWriter` can write. What it throws goes back as the request's failure. */
  interface Operation {
    Object run(Request request) throws Exception;
  }

  static Operation named(String name) {
    switch (name) {
      case "hello": return request -> null;
      case "findDriver": return request -> Drivers.find(request).getClass().getName();
      case "connect": return request -> request.session().connect(request);
      case "useSchema": return request -> request.session().useSchema(request.text("name"));
      case "ping": return request -> request.session().ping();
      case "close": return request -> request.session().close();
      case "cancel": return request -> Session.of(request.number("target")).cancel(request.number("id"));
      case "destroy": return request -> Session.of(request.number("target")).destroy();
      case "execute": return Statements::execute;
      case "call": return Calls::call;
      case "insert": return Calls::insert;
      case "listCatalog": return Catalog::list;
      case "begin": return request -> request.session().transaction.begin(request);
      case "commit": return request -> request.session().transaction.commit();
      case "rollBack": return request -> request.session().transaction.rollBack();
      case "setSavepoint": return request -> request.session().transaction.set(request.text("name"));
      case "rollBackTo": return request -> request.session().transaction.rollBackTo(request.text("name"));
      case "releaseSavepoint": return request -> request.session().transaction.release(request.text("name"));
      case "describeMethods": return Methods::describe;
      case "callMethod": return Methods::call;
      case "interruptMethod": return Methods::interrupt;
      default: return request -> { throw new IllegalArgumentException("There is no operation " + name); };
    }
  }
}
