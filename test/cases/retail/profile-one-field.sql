-- crm
SELECT (t1."FIRST_NAME" || $1::text || t1."LAST_NAME") FROM "crm"."CUSTOMER" t1 WHERE t1."EMAIL" <> $2::text AND t1."EMAIL" LIKE $3::text ORDER BY t1."CUSTOMER_ID" LIMIT $4;
