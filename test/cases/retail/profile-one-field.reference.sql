SELECT json_build_object('customerProfile', ARRAY(
  SELECT json_build_object('fullName', "FIRST_NAME" || ' ' || "LAST_NAME") FROM crm."CUSTOMER"
  WHERE "EMAIL" LIKE 'ada.%' ORDER BY "CUSTOMER_ID" LIMIT 3))
