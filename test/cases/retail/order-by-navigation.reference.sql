SELECT json_build_object('orderLine', ARRAY(
  SELECT json_build_object('orderId', "ORDER_ID", 'getProduct', json_build_object('name', "NAME"))
  FROM orders."ORDER_LINE" JOIN orders."PRODUCT" USING ("PRODUCT_ID")
  WHERE "ORDER_ID" < 1005 ORDER BY "NAME" COLLATE "C" DESC, "ORDER_ID", "LINE_NO" LIMIT 4))
