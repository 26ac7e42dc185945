SELECT json_build_object('customerProfileByKey', json_build_object('email', "EMAIL",
  'address', ARRAY(SELECT json_build_object('city', "CITY", 'apartment', "APARTMENT")
    FROM crm."ADDRESS" WHERE "CUSTOMER_ID" = 9 ORDER BY "ADDRESS_ID"),
  'order', ARRAY(SELECT json_build_object('orderId', min("ORDER_ID")) FROM orders."CUSTOMER_ORDER" WHERE "CUSTOMER_ID" = 9)))
FROM crm."CUSTOMER" WHERE "CUSTOMER_ID" = 9
