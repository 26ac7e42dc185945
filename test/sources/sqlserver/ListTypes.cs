// Prints the full name of each type in Mono's core libraries that a program may refer to.
using System;

static class ListTypes {
  static void Main() {
    Type[] oneOfEachLibrary = { typeof(string), typeof(Uri), typeof(System.Linq.Enumerable), typeof(System.Xml.XmlNode) };
    foreach (Type member in oneOfEachLibrary) {
      foreach (Type type in member.Assembly.GetExportedTypes()) {
        if (type.DeclaringType == null && !Attribute.IsDefined(type, typeof(ObsoleteAttribute))) Console.WriteLine(type.FullName);
      }
    }
  }
}
