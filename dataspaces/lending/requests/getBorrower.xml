<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope">
  <env:Body>
    <m:getBorrower xmlns:m="ld:api/Lending.ws"><m:no>1</m:no></m:getBorrower>
  </env:Body>
</env:Envelope>
