-- crm
SELECT t1."CUSTOMER_ID", t1."LAST_NAME" FROM "crm"."CUSTOMER" t1 WHERE t1."STATE" = $1::bpchar AND lower(t1."LAST_NAME" COLLATE pg_unicode_fast) COLLATE "C" LIKE $2::text ORDER BY t1."CUSTOMER_ID";
