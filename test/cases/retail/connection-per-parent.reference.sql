SELECT json_build_object('customer', ARRAY(
  SELECT json_build_object('getOrdersConnection', json_build_object(
    'totalCount', count(*),
    'nodes', (array_agg(json_build_object('orderId', "ORDER_ID") ORDER BY "TOTAL", "ORDER_ID"))[count(*)::int - 1:],
    'pageInfo', json_build_object('hasPreviousPage', count(*) > 2)))
  FROM orders."CUSTOMER_ORDER" WHERE "CUSTOMER_ID" <= 2 GROUP BY "CUSTOMER_ID" ORDER BY "CUSTOMER_ID"))
