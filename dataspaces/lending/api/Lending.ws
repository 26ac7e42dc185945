<?xml version="1.0" encoding="UTF-8"?>
<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices" targetNamespace="ld:api/Lending.ws"
    soapVersion="SOAP_1.2" transportType="HTTP" basicAuthRequired="true">
  <dataServices>
    <dataService locator="ld:views/Borrower.ds">
      <function name="getBorrower" arity="1" operation="getBorrower"/>
      <function name="getActiveBorrowers" arity="0" operation="getActiveBorrowers"/>
      <function name="updateBorrower" arity="1" operation="updateBorrower"/>
    </dataService>
    <dataService locator="ld:views/Desk.ds">
      <function name="getDeposit" arity="1" operation="getDeposit"/>
      <function name="getOverdue" arity="1" operation="getOverdue"/>
      <function name="getFee" arity="1" operation="getFee"/>
      <function name="getHeld" arity="1" operation="getHeld"/>
      <function name="renew" arity="1" operation="renew"/>
    </dataService>
  </dataServices>
</WebServicesMap>
