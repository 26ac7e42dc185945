<?xml version="1.0" encoding="UTF-8"?>
<WebServicesMap xmlns="http://www.bea.com/dsp/management/configuration/webservices" targetNamespace="ld:api/Profiles.ws" soapVersion="SOAP_1.2" transportType="HTTP">
  <dataServices>
    <dataService locator="ld:views/CustomerProfile.ds">
      <function name="CustomerProfile" arity="0" operation="getProfiles"/>
      <function name="getProfile" arity="1" operation="getProfile">
        <parameterMapping>
          <parameter name="customerId" wsdlMapping="SOAP_BODY"/>
        </parameterMapping>
      </function>
    </dataService>
  </dataServices>
</WebServicesMap>
