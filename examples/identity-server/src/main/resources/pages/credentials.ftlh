<@page "Database credentials" "How each service reaches its PostgreSQL database. Passwords are sealed, and every reading is audited.">
  <#if listing.items?has_content>
    <div class="columns"><#list listing.items as it><@card it.account><@credential it/></@card></#list></div>
  <#else><section class="card"><p class="empty">No credentials on this page that you own or that are shared with you.</p></section></#if>
  <@more listing/>
  <#if may("SetPGCreds")>
    <@card "New credentials"><@credentialForm><@field label="System account" name="account_id" required=true/></@credentialForm></@card>
  </#if>
</@page>
