<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope">
  <env:Body>
    <m:getActiveBorrowers xmlns:m="ld:api/Lending.ws"></m:getActiveBorrowers>
  </env:Body>
</env:Envelope>
