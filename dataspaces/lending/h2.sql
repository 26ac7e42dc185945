-- The Oracle schema LEND, for trying the example on H2 in Oracle mode.
CREATE SCHEMA lend;

CREATE TABLE lend.member (
  member_no NUMBER(6) PRIMARY KEY,
  name VARCHAR2(40) NOT NULL,
  phone VARCHAR2(40),
  joined DATE NOT NULL
);

CREATE TABLE lend.loan (
  loan_no NUMBER(6) PRIMARY KEY,
  member_no NUMBER(6) NOT NULL REFERENCES lend.member,
  tool VARCHAR2(40) NOT NULL,
  due DATE NOT NULL,
  renewals NUMBER(6) NOT NULL,
  deposit NUMBER
);

INSERT INTO lend.member VALUES
  (1, 'Ines Duarte', '555 0101', '2007-03-05 10:15:00'),
  (2, 'Olek Marsh', NULL, '2008-06-14 12:00:30'),
  (3, 'Noor Haddad', '555 0103', '2008-11-20 16:45:00');

INSERT INTO lend.loan VALUES
  (11, 1, 'Tile cutter', '2009-02-01 18:00:00', 0, 20.1),
  (12, 1, 'Ladder', '2009-01-10 18:00:00', 2, NULL),
  (13, 2, 'Hedge trimmer', '2009-03-15 18:00:00', 1, 35.5),
  (14, 2, 'Wheelbarrow', '2999-01-01 18:00:00', 0, 5);

-- H2 has no PL/SQL. Each package is a schema of Java functions, which return what was an out parameter.
CREATE SCHEMA fees;
CREATE SCHEMA loans;

CREATE ALIAS fees.renewal_fee AS $$
BigDecimal fee(Connection database, BigDecimal loanNo) throws SQLException {
  PreparedStatement select = database.prepareStatement(
    "SELECT 1.25 * (renewals + 1) FROM lend.loan WHERE loan_no = ?");
  select.setBigDecimal(1, loanNo);
  ResultSet fee = select.executeQuery();
  return fee.next() ? fee.getBigDecimal(1) : null;
} $$;

CREATE ALIAS loans.held_by AS $$
ResultSet heldBy(Connection database, BigDecimal memberNo) throws SQLException {
  PreparedStatement select = database.prepareStatement(
    "SELECT tool, due FROM lend.loan WHERE member_no = ? ORDER BY due");
  select.setBigDecimal(1, memberNo);
  return select.executeQuery();
} $$;

CREATE ALIAS loans.renew AS $$
Timestamp renew(Connection database, BigDecimal loanNo) throws SQLException {
  PreparedStatement update = database.prepareStatement(
    "SELECT due FROM FINAL TABLE (UPDATE lend.loan SET due = due + 14, renewals = renewals + 1 WHERE loan_no = ?)");
  update.setBigDecimal(1, loanNo);
  ResultSet due = update.executeQuery();
  return due.next() ? due.getTimestamp(1) : null;
} $$;
