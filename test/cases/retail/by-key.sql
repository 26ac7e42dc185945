-- crm
SELECT t1."FIRST_NAME" FROM "crm"."CUSTOMER" t1 WHERE t1."CUSTOMER_ID" = $1::integer;

-- crm
SELECT t1."FIRST_NAME", t1."EMAIL", t1."CUSTOMER_SINCE" FROM "crm"."CUSTOMER" t1 WHERE t1."CUSTOMER_ID" = $1::integer;

-- orders
SELECT t1."UNIT_PRICE" FROM "orders"."ORDER_LINE" t1 WHERE t1."ORDER_ID" = $1::integer AND t1."LINE_NO" = $2::smallint;
