<@page "Audit trail" "Every decision and every change, newest first.">
  <section class="card">
    <form class="fields four" method="get" action="/audit">
      <@field label="By" name="principal" value=query.principal!/>
      <@field label="Event" name="type" value=query.type! hint="such as token.issued"/>
      <@field "From (UTC)" "since" "datetime-local" query.since!/>
      <@field "Until (UTC)" "until" "datetime-local" query.until!/>
      <div class="submit">
        <button class="primary">Search</button>
        <label class="check"><input type="checkbox" name="notable" value="true"<#if query.notable! == "true"> checked</#if>>Only changes and refusals</label>
      </div>
    </form>
  </section>
  <section class="card">
    <@eventTable listing.items "No such events on this page."/>
    <@more listing/>
  </section>
</@page>
