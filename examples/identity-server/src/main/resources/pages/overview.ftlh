<#macro count label number><div class="card figure"><strong>${number}</strong><span>${label}</span></div></#macro>
<@page "Overview">
  <#if accounts??>
    <#assign live = accounts.items?filter(it -> it.status == "active")>
    <div class="figures">
      <@count "active people" live?filter(it -> it.account_type == "human")?size/>
      <@count "active services" live?filter(it -> it.account_type == "system")?size/>
      <@count "admins without one-time codes" live?filter(it -> it.account_type == "human" && !it.totp_enabled && it.roles?seq_contains("admin"))?size/>
      <@count "suspended or locked" accounts.items?filter(it -> it.status == "inactive" || it.locked_until??)?size/>
    </div>
    <#if accounts.next??><p class="note">Counted among the first ${accounts.items?size} accounts.</p></#if>
  </#if>
  <@card "You">
    <dl class="facts">
      <dt>name</dt><dd>${me.principal}</dd>
      <dt>roles</dt><dd><@chips me.roles/></dd>
      <#if me.account??>
        <dt>one-time codes</dt>
        <dd><#if me.account.totp_enabled><@badge "on"/><#else><@badge "off"/> <a href="/profile">Set them up</a></#if></dd>
      </#if>
      <dt>session ends</dt><dd><@when me.expires_at/> UTC</dd>
    </dl>
  </@card>
  <#if events??>
    <@card "Recent changes and refusals">
      <@eventTable events.items[0..*6] "Nothing has happened lately."/>
      <p class="more"><a href="/audit?notable=true">The audit trail</a></p>
    </@card>
  </#if>
</@page>
