// Prints "ok", or what is wrong, for each statement on standard input. A NUL ends each statement.
// The argument is the path of Microsoft's ScriptDom library.
using System;
using System.Collections;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Text;

static class ParseTsql {
  const string Parser2016 = "Microsoft.SqlServer.TransactSql.ScriptDom.TSql130Parser";

  static void Main(string[] arguments) {
    AppDomain.CurrentDomain.AssemblyResolve += (sender, wanted) =>
      wanted.Name.StartsWith("System.") ? Assembly.Load("Forwarders") : null;
    const bool quotedIdentifiers = true;
    object parser = Activator.CreateInstance(Assembly.LoadFrom(arguments[0]).GetType(Parser2016), (object) quotedIdentifiers);
    MethodInfo parse = parser.GetType().GetMethods().Single(TakesText);

    string input = new StreamReader(Console.OpenStandardInput(), Encoding.UTF8).ReadToEnd();
    foreach (string statement in input.Split(new[] { '\0' }, StringSplitOptions.RemoveEmptyEntries)) {
      object[] textAndErrors = { new StringReader(statement), null };
      parse.Invoke(parser, textAndErrors);
      object error = ((IEnumerable) textAndErrors[1]).Cast<object>().FirstOrDefault();
      Console.Write((error == null ? "ok" : error.GetType().GetProperty("Message").GetValue(error)) + "\0");
    }
  }

  static bool TakesText(MethodInfo method) {
    ParameterInfo[] parameters = method.GetParameters();
    return method.Name == "Parse" && parameters.Length == 2 && parameters[0].ParameterType == typeof(TextReader);
  }
}
