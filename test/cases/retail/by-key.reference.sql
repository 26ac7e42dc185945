SELECT json_build_object(
  'customerByKey', (SELECT json_build_object('firstName', "FIRST_NAME", 'email', "EMAIL", 'customerSince', "CUSTOMER_SINCE")
    FROM crm."CUSTOMER" WHERE "CUSTOMER_ID" = 9),
  'unknown', NULL,
  'orderLineByKey', (SELECT json_build_object('unitPrice', trim_scale("UNIT_PRICE")::text)
    FROM orders."ORDER_LINE" WHERE "ORDER_ID" = 1006 AND "LINE_NO" = 2))
