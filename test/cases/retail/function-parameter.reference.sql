SELECT json_build_object('getCustomersByState', ARRAY(
  SELECT json_build_object('customerId', "CUSTOMER_ID", 'lastName', "LAST_NAME") FROM crm."CUSTOMER"
  WHERE "STATE" = 'WA' AND "LAST_NAME" ILIKE '%A_A%' ORDER BY "CUSTOMER_ID"))
