SELECT json_build_object('customer', ARRAY(
  SELECT json_build_object('lastName', "LAST_NAME",
    'getOrders', ARRAY(SELECT json_build_object('orderId', "ORDER_ID", 'total', trim_scale("TOTAL")::text)
      FROM orders."CUSTOMER_ORDER" o WHERE o."CUSTOMER_ID" = c."CUSTOMER_ID" ORDER BY "TOTAL" DESC, "ORDER_ID" LIMIT 2),
    'getOpenOrders', ARRAY(SELECT json_build_object('orderId', "ORDER_ID")
      FROM orders."CUSTOMER_ORDER" o WHERE o."CUSTOMER_ID" = c."CUSTOMER_ID" AND "STATUS" = 'OPEN' ORDER BY "ORDER_ID"))
  FROM crm."CUSTOMER" c ORDER BY "CUSTOMER_ID" LIMIT 3))
