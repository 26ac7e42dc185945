WITH large AS (SELECT * FROM orders."CUSTOMER_ORDER" WHERE "TOTAL" >= 100)
SELECT json_build_object('customerOrderAggregate', json_build_object(
  'count', count(*),
  'sum', json_build_object('total', trim_scale(sum("TOTAL"))::text),
  'max', json_build_object('orderDate', max("ORDER_DATE")),
  'groups', ARRAY(SELECT json_build_object('key', json_build_object('status', "STATUS"), 'count', count(*))
    FROM large GROUP BY "STATUS" ORDER BY "STATUS")))
FROM large
