import { describe } from "vitest";
import { testExamples } from "../functions/examples.js";

describe("numbers", () => {
  testExamples(`
    0.1 + 0.2 => 0.3
    9007199254740993 * 3 => 27021597764222979
    2 div 3 => 0.666666666666666667
    1 div 4000000000000000000000 => 0.00000000000000000000025
    (-7 idiv 2, -7 mod 2, 4.5 mod 1.2, -3.5 idiv 3) => -3 -1 0.9 -1
    (1 div 0e0, -0e0, 5e0 mod 0) => INF -0 NaN
    (xs:float(1) + 1.5) instance of xs:float => true
    (<a>1</a> + 1) instance of xs:double => true
    1 div 0 !! FOAR0001
    xs:double("INF") idiv 1 !! FOAR0002
    "1" + 1 !! XPTY0004
    -"1" !! XPTY0004
    declare function local:f($n) { local:f($n * $n) }; local:f(3) !! LIMIT_EXCEEDED
    declare function local:f($n) { local:f($n * $n) }; local:f(0.1) !! LIMIT_EXCEEDED`);
});

describe("dates and durations", () => {
  testExamples(`
    xs:date("2024-01-31") + xs:yearMonthDuration("P1M") => 2024-02-29
    xs:date("2024-03-01") - xs:dayTimeDuration("PT1S") => 2024-02-29
    xs:date("0001-01-01") - xs:dayTimeDuration("P1D") => -0001-12-31
    xs:dateTime("2024-01-01T00:00:00") - xs:dayTimeDuration("PT0.000000001S") => 2023-12-31T23:59:59.999999999
    xs:dateTime("2024-01-02T00:00:00.5+01:00") - xs:dateTime("2024-01-01T00:00:00") => PT23H0.5S
    xs:time("23:30:00") + xs:dayTimeDuration("P3DT1H") => 00:30:00
    xs:yearMonthDuration("P2Y11M") * 2.3 => P6Y9M
    xs:dayTimeDuration("PT1H") div xs:dayTimeDuration("PT40M") => 1.5
    xs:dayTimeDuration("PT1H") div 0 !! FODT0002
    xs:dayTimeDuration("PT1H") * xs:double("NaN") !! FOCA0005
    xs:date("999999999999-12-31") + xs:dayTimeDuration("P1D") !! FODT0001
    xs:time("10:00:00") + xs:yearMonthDuration("P1M") !! XPTY0004
    xs:duration("P1D") + xs:duration("P1D") !! XPTY0004`);
});

describe("casts", () => {
  testExamples(`
    (xs:integer(-2.9), xs:integer(1e21), xs:decimal(1e-7), xs:double(true())) => -2 1000000000000000000000 0.0000001 1
    xs:gMonthDay(xs:dateTime("2024-02-29T10:00:00-03:30")) => --02-29-03:30
    xs:dayTimeDuration(xs:duration("-P1Y2D")) => -P2D
    xs:base64Binary(xs:hexBinary("6162")) => YWI=
    xs:byte(128.5) !! FORG0001
    xs:integer(xs:double("NaN")) !! FOCA0002
    xs:time(xs:date("2024-01-01")) !! XPTY0004
    xs:integer(xs:anyURI("1")) !! XPTY0004`);
});

describe("general comparisons and truth", () => {
  testExamples(`
    (<a>1.0</a> = 1, <a>1.0</a> = "1", <a>2024-01-01Z</a> = xs:date("2024-01-01")) => true false true
    ((1, 2) != (1, 2), () = ()) => true false
    (boolean(0.0), boolean("false"), boolean((<a/>, 0)), boolean(xs:double("NaN"))) => false true true false
    <a>x</a> = 1 !! FORG0001
    boolean((1, 2)) !! FORG0006
    boolean(current-date()) !! FORG0006`);
});
