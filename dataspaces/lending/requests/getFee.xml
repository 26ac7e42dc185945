<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope">
  <env:Body>
    <m:getFee xmlns:m="ld:api/Lending.ws"><m:loanNo>12</m:loanNo></m:getFee>
  </env:Body>
</env:Envelope>
