<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope">
  <env:Body>
    <m:renew xmlns:m="ld:api/Lending.ws"><m:loanNo>13</m:loanNo></m:renew>
  </env:Body>
</env:Envelope>
