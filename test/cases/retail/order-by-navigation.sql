-- orders
SELECT t1."NAME", k1.n FROM unnest($1::integer[]) WITH ORDINALITY k1(v1, n) JOIN "orders"."PRODUCT" t1 ON t1."PRODUCT_ID" = k1.v1;

-- orders
SELECT t1."ORDER_ID", t1."PRODUCT_ID" FROM "orders"."ORDER_LINE" t1 WHERE t1."ORDER_ID" < $1::integer ORDER BY (SELECT t2."NAME" FROM "orders"."PRODUCT" t2 WHERE t2."PRODUCT_ID" = t1."PRODUCT_ID" LIMIT 1) DESC NULLS LAST, t1."ORDER_ID", t1."LINE_NO" LIMIT $2;
