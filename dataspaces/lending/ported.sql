-- The Oracle schema LEND, ported to PostgreSQL. Each branch has a database with this in it.
CREATE SCHEMA lend;

CREATE TABLE lend.member (
  member_no numeric(6) PRIMARY KEY,
  name varchar(40) NOT NULL,
  phone varchar(40),
  joined timestamp NOT NULL
);

CREATE TABLE lend.loan (
  loan_no numeric(6) PRIMARY KEY,
  member_no numeric(6) NOT NULL REFERENCES lend.member,
  tool varchar(40) NOT NULL,
  due timestamp NOT NULL,
  renewals numeric(6) NOT NULL,
  deposit numeric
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

-- Each Oracle package becomes a schema.
CREATE SCHEMA fees;
CREATE SCHEMA loans;

CREATE FUNCTION fees.renewal_fee(p_loan_no numeric) RETURNS numeric LANGUAGE sql STABLE AS $$
  SELECT 1.25 * (renewals + 1) FROM lend.loan WHERE loan_no = p_loan_no
$$;

CREATE PROCEDURE loans.held_by(p_member_no numeric, INOUT p_rows refcursor) LANGUAGE plpgsql AS $$
BEGIN
  OPEN p_rows FOR SELECT tool, due FROM lend.loan WHERE member_no = p_member_no ORDER BY due;
END $$;

CREATE PROCEDURE loans.renew(p_loan_no numeric, INOUT p_due timestamp) LANGUAGE plpgsql AS $$
BEGIN
  UPDATE lend.loan SET due = due + INTERVAL '14 days', renewals = renewals + 1
  WHERE loan_no = p_loan_no
  RETURNING due INTO p_due;
END $$;
