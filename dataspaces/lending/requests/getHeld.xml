<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope">
  <env:Body>
    <m:getHeld xmlns:m="ld:api/Lending.ws"><m:memberNo>1</m:memberNo></m:getHeld>
  </env:Body>
</env:Envelope>
