<@page "Accounts" "People log in with a password. Services are given a token.">
  <section class="card">
    <@table listing.items, ["Name", "Type", "Status", "Roles", "One-time codes"] "No accounts on this page."; it>
      <@cell "Name"><a href="/accounts/${it.id}">${it.username}</a></@cell>
      <@cell "Type">${it.account_type}</@cell>
      <@cell "Status"><@badge it.status/><#if it.locked_until??><@badge "locked"/></#if></@cell>
      <@cell "Roles"><@chips it.roles/></@cell>
      <@cell "Codes"><#if it.account_type == "human"><@badge it.totp_enabled?then("on", "off")/><#else><span class="none">–</span></#if></@cell>
    </@table>
    <@more listing/>
  </section>
  <#if may("CreateAccount")>
    <@card "New account">
      <@form do="CreateAccount" class="fields two">
        <@field label="User name" name="username" required=true/>
        <label><span>Type</span><select name="account_type"><option>human</option><option>system</option></select></label>
        <@field label="Password" name="password" type="password" hint="for a human; 12 or more characters" autocomplete="new-password"/>
        <@lines label="Roles" name="roles" hint=me.grantable_roles?join(", ")/>
        <@submit>Create account</@submit>
      </@form>
    </@card>
  </#if>
</@page>
