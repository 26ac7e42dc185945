<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope">
  <env:Body>
    <m:getOverdue xmlns:m="ld:api/Lending.ws"><m:most>2</m:most></m:getOverdue>
  </env:Body>
</env:Envelope>
