SELECT json_build_object('customerProfile', ARRAY(
  SELECT json_build_object('customerId', "CUSTOMER_ID", 'order', ARRAY(
    SELECT json_build_object('total', trim_scale("TOTAL")::text) FROM orders."CUSTOMER_ORDER" o
    WHERE o."CUSTOMER_ID" = c."CUSTOMER_ID" AND "TOTAL" < 300 ORDER BY "TOTAL" DESC, "ORDER_ID" LIMIT 2))
  FROM crm."CUSTOMER" c
  WHERE "STATE" = 'NY' AND "CUSTOMER_ID" IN (SELECT "CUSTOMER_ID" FROM orders."CUSTOMER_ORDER" WHERE "TOTAL" > 1200)
  ORDER BY "CUSTOMER_ID" LIMIT 3))
