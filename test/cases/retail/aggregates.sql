-- orders
SELECT t2.c1, t2.c2 FROM (SELECT t1."STATUS"::text AS c1, COUNT(*) AS c2 FROM "orders"."CUSTOMER_ORDER" t1 WHERE t1."TOTAL" >= $1::numeric GROUP BY 1) t2 ORDER BY t2.c1 COLLATE "C";

-- orders
SELECT t2.c1, t2.c2, t2.c3 FROM (SELECT COUNT(*) AS c1, SUM(t1."TOTAL") AS c2, MAX(t1."ORDER_DATE") AS c3 FROM "orders"."CUSTOMER_ORDER" t1 WHERE t1."TOTAL" >= $1::numeric HAVING COUNT(*) > 0) t2;
