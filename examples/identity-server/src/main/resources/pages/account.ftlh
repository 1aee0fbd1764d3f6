<#assign id = account.id live = account.status != "deleted" human = account.account_type == "human">
<@page account.username human?then("A person's account.", "A service's account.")>
  <div class="columns">
    <@card "Status">
      <dl class="facts">
        <dt>status</dt><dd><@badge account.status/></dd>
        <#if account.locked_until??><dt>locked until</dt><dd><@when account.locked_until/> UTC</dd></#if>
        <#if human><dt>one-time codes</dt><dd><@badge account.totp_enabled?then("on", "off")/></dd></#if>
        <dt>created</dt><dd><@when account.created_at "in the configuration"/></dd>
      </dl>
      <p class="links">
        <#if may("ListSessions")><a href="/active-sessions?principal=${account.username?url}">Sessions</a></#if>
        <#if may("ListAuditEvents")><a href="/audit?principal=${account.username?url}">What it did</a><a href="/audit?target=${account.username?url}">Changes and failed logins</a></#if>
      </p>
      <#if live>
        <div class="actions">
          <#if may("UpdateAccount", id)>
            <#if account.status == "active">
              <@button "UpdateAccount" {"status": "inactive"} "Suspend this account? Its tokens and sessions end.">Suspend</@button>
            <#else><@button "UpdateAccount" {"status": "active"}>Activate</@button></#if>
            <#if account.locked_until??><@button "UpdateAccount" {"unlock": true}>Unlock</@button></#if>
          </#if>
          <#if account.totp_enabled && may("RemoveTOTP", id)><@button "RemoveTOTP" {} "Turn this account's one-time codes off?">Turn codes off</@button></#if>
          <#if may("DeleteAccount", id)><@button "DeleteAccount" {} "Delete this account for good, with any database credentials? Its name is never given out again." true>Delete</@button></#if>
        </div>
      </#if>
    </@card>
    <@card "Roles">
      <#assign writes = live && may("GrantRole", id)>
      <div id="roles">
        <#list account.roles as role>
          <span class="chip">${role}<#if writes><@form "RevokeRole" {"role": role} "inline" "Take this role away? The account's tokens and sessions end."><button aria-label="Take away ${role}">×</button></@form></#if></span>
        <#else><span class="none">none</span></#list>
      </div>
      <#if writes>
        <#assign offered = me.grantable_roles?filter(role -> !role?ends_with("*") && !account.roles?seq_contains(role))>
        <#if offered?has_content>
          <div class="actions">
            <#list offered as role><@button "GrantRole" {"role": role} "Grant ${role}? The account's tokens and sessions end.">+ ${role}</@button></#list>
          </div>
        </#if>
        <#assign patterns = me.grantable_roles?filter(role -> role?ends_with("*"))>
        <#if patterns?has_content>
          <@form do="GrantRole" class="row">
            <@field label="Another role" name="role" hint=patterns?join(", ")?replace("*", "…") list="known-roles" required=true/><button>Grant</button>
          </@form>
          <@knownRoles/>
        </#if>
      </#if>
    </@card>
    <@card "Tags" "Rules can match the tags of the account that is acted on.">
      <#if live && may("SetTags", id)>
        <@form "SetTags"><@lines "Tags" "tags" account.tags "env:production"/><div><button>Save tags</button></div></@form>
      <#else><@chips account.tags/></#if>
    </@card>
    <#if live && human && may("ResetPassword", id)>
      <@card "Reset the password" "This ends all of the account's tokens and sessions.">
        <@form "ResetPassword">
          <@field label="New password" name="new_password" type="password" required=true autocomplete="new-password"/>
          <@factorChoice account/>
          <div><button>Reset password</button></div>
        </@form>
      </@card>
    </#if>
    <#if credentials??>
      <@card "Database credentials"><@credential credentials/></@card>
    <#elseif live && !human && may("SetPGCreds", id)>
      <@card "Database credentials" "The password is sealed under the master key."><@credentialForm/></@card>
    </#if>
  </div>
  <#if live><@factorsOf account/></#if>
  <#if tokens??>
    <@card "Tokens">
      <#if (result.token)??><@secret "Copy this token now. It is not shown again." result.token/></#if>
      <@table tokens.items, ["Id", "Issued (UTC)", "Expires", ""] "No live tokens."; it>
        <@cell "Id"><code>${it.jti}</code><#if it.application??><small>only for ${it.application}</small></#if></@cell>
        <@cell "Issued"><@when it.issued_at/></@cell>
        <@cell "Expires"><@when it.expires_at/></@cell>
        <@cell ""><#if may("RevokeToken", id)><@button do="RevokeToken" with={"jti": it.jti} danger=true>Revoke</@button></#if></@cell>
      </@table>
      <@more tokens/>
      <#if !human && account.status == "active" && may("IssueServiceToken", id)>
        <@form "IssueServiceToken" {} "row" tokens.items?has_content?then("Issue a new token? The present one ends.", "")>
          <@field label="Only for the application" name="application" hint="any, this server included"/><button>Issue a token</button>
        </@form>
      </#if>
    </@card>
  </#if>
</@page>
