<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope">
  <env:Body>
    <m:updateBorrower xmlns:m="ld:api/Lending.ws">
      <m:p>
        <b:BorrowerDataGraph xmlns:b="ld:views/Borrower" xmlns:sdo="commonj.sdo">
          <changeSummary>
            <b:Borrower sdo:ref="#/b:Borrower">
              <Phone>555 0103</Phone>
              <Joined>2008-11-20T16:45:00</Joined>
            </b:Borrower>
          </changeSummary>
          <b:Borrower>
            <No>3</No>
            <Name>Noor Haddad</Name>
            <Phone></Phone>
            <Joined>2008-11-21T09:30:15.750</Joined>
            <Loans/>
          </b:Borrower>
        </b:BorrowerDataGraph>
      </m:p>
    </m:updateBorrower>
  </env:Body>
</env:Envelope>
