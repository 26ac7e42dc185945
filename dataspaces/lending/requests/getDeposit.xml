<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope">
  <env:Body>
    <m:getDeposit xmlns:m="ld:api/Lending.ws"><m:loanNo>11</m:loanNo></m:getDeposit>
  </env:Body>
</env:Envelope>
