SELECT json_build_object(
  'neq', ARRAY(SELECT json_build_object('customerId', "CUSTOMER_ID") FROM crm."CUSTOMER"
    WHERE "STATE" <> 'CA' AND "CUSTOMER_ID" IN (24, 25, 26, 50) ORDER BY "CUSTOMER_ID"),
  'notEq', ARRAY(SELECT json_build_object('customerId', "CUSTOMER_ID") FROM crm."CUSTOMER"
    WHERE "STATE" IS DISTINCT FROM 'CA' AND "CUSTOMER_ID" IN (24, 25, 26, 50) ORDER BY "CUSTOMER_ID"),
  'none', ARRAY[]::json[],
  'missingFirst', ARRAY(SELECT json_build_object('customerId', "CUSTOMER_ID", 'state', "STATE") FROM crm."CUSTOMER"
    ORDER BY "STATE" NULLS FIRST, "CUSTOMER_ID" OFFSET 6 LIMIT 4))
