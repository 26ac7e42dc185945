SELECT json_build_object('customerOrder', ARRAY(
  SELECT json_build_object('orderId', "ORDER_ID")
  FROM orders."ORDER_LINE" JOIN orders."PRODUCT" USING ("PRODUCT_ID")
  GROUP BY "ORDER_ID" HAVING bool_and("CATEGORY" = 'Guides') ORDER BY "ORDER_ID" LIMIT 5))
