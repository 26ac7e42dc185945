SELECT json_build_object('customerProfile', ARRAY(
  SELECT json_build_object('lastName', "LAST_NAME", 'order', ARRAY(
    SELECT json_build_object('total', trim_scale("TOTAL")::text, 'line', ARRAY(
      SELECT json_build_object('productName', "NAME", 'unitPrice', trim_scale("UNIT_PRICE")::text)
      FROM orders."ORDER_LINE" l JOIN orders."PRODUCT" USING ("PRODUCT_ID")
      WHERE l."ORDER_ID" = o."ORDER_ID" ORDER BY "UNIT_PRICE" DESC, "LINE_NO" LIMIT 2))
    FROM orders."CUSTOMER_ORDER" o WHERE o."CUSTOMER_ID" = c."CUSTOMER_ID" ORDER BY "TOTAL" DESC, "ORDER_ID" LIMIT 2))
  FROM crm."CUSTOMER" c
  WHERE "CUSTOMER_ID" IN (SELECT "CUSTOMER_ID" FROM orders."CUSTOMER_ORDER" WHERE "TOTAL" > 1400)
  ORDER BY "LAST_NAME" COLLATE "C" DESC, "CUSTOMER_ID" LIMIT 3))
