-- crm
SELECT t1."LAST_NAME", t1."CUSTOMER_ID" FROM "crm"."CUSTOMER" t1 ORDER BY t1."CUSTOMER_ID" LIMIT $1;

-- orders
SELECT t1."ORDER_ID", k1.n FROM unnest($1::integer[]) WITH ORDINALITY k1(v1, n) JOIN "orders"."CUSTOMER_ORDER" t1 ON t1."CUSTOMER_ID" = k1.v1 WHERE t1."STATUS"::order_status = $2::order_status ORDER BY t1."ORDER_ID";

-- orders
SELECT t2.c1, t2.c2, k1.n FROM unnest($1::integer[]) WITH ORDINALITY k1(v1, n) CROSS JOIN LATERAL (SELECT t1."ORDER_ID" AS c1, t1."TOTAL" AS c2 FROM "orders"."CUSTOMER_ORDER" t1 WHERE t1."CUSTOMER_ID" = k1.v1 ORDER BY t1."TOTAL" DESC, t1."ORDER_ID" LIMIT $2) t2 ORDER BY t2.c2 DESC, t2.c1;
