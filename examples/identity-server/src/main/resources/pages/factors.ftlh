<#-- Passkeys and recovery codes, on the profile page and on an account's page. -->

<#macro passkeyScript><#if hasPasskeys><script type="module" src="/assets/factors.js"></script></#if></#macro>

<#macro passkeyTable id>
  <@table passkeys.items, ["Name", "Added (UTC)", "Last used", ""] "No passkeys."; it>
    <@cell "Name">${it.label}<#if !it.user_verified> <small>needs the password</small></#if></@cell>
    <@cell "Added"><@when it.created_at/></@cell>
    <@cell "Last used"><@when it.last_used_at/></@cell>
    <@cell ""><#if may("RemovePasskey", id)>
      <@button "RemovePasskey" {"account_id": id, "id": it.id} "Remove this passkey? The tokens and sessions that it opened end." true>Remove</@button>
    </#if></@cell>
  </@table>
</#macro>

<#macro ownPasskeys>
  <#if passkeys??>
    <@card "Passkeys" "A passkey cannot be phished. Once you have one, your password alone does not log in.">
      <@passkeyTable me.account.id/>
      <#if (result.options)??>
        <@form do="RegisterPasskey" class="row">
          <@field label="A name for it" name="label" hint="Work laptop" required=true/>
          <button class="primary" data-passkey="response" data-options="${result.options}">Create the passkey</button>
        </@form>
      <#elseif may("BeginPasskeyRegistration")>
        <@form "BeginPasskeyRegistration"><@submit>Add a passkey</@submit></@form>
      </#if>
    </@card>
  </#if>
</#macro>

<#macro ownRecoveryCodes>
  <#if me.account.totp_enabled || me.account.passkeys gt 0>
    <#local left = me.account.recovery_codes_left>
    <@card "Recovery codes" "If you lose your passkey or authenticator, each code logs in once with your password.">
      <#if (result.codes)??>
        <div class="codes"><@secret "Keep these codes somewhere safe. They are not shown again." result.codes?join("\n")/></div>
      <#else>
        <p id="codes-left">You have ${counted(left, "unused code")}.</p>
        <@form do="GenerateRecoveryCodes" confirm=(left gt 0)?then("Make new codes? The old ones stop working.", "")>
          <@submit>Make new codes</@submit>
        </@form>
      </#if>
    </@card>
  </#if>
</#macro>

<#macro enrollmentNotice>
  <#if me.must_enroll>
    <section class="card" id="must-enroll"><p>
      <#if me.account.totp_enabled || me.account.passkeys gt 0>Make your recovery codes, and then log in again to use your roles.
      <#else>One of your roles requires a second factor. Add a passkey or one-time codes to go on.</#if>
    </p></section>
  </#if>
</#macro>

<#-- Part of the form that resets a password. Nothing is preselected, so that the admin must decide. -->
<#macro factorChoice account>
  <#if account.totp_enabled || account.passkeys gt 0>
    <#local resets = may("ResetFactors", account.id)>
    <fieldset class="picker options">
      <legend>Second factors</legend>
      <#if account.passkeys gt 0>
        <p class="notice warn">The account has ${counted(account.passkeys, "passkey")}. A new password does not stop whoever has one.<#if !resets> You may not remove them all, so after a takeover, ask an admin.</#if></p>
      </#if>
      <#if resets><label class="check"><input type="radio" name="reset_factors" value="true" required>Remove them all: someone else may have had access</label></#if>
      <label class="check"><input type="radio" name="reset_factors" value="false" required>Keep them: the password was only forgotten</label>
    </fieldset>
  </#if>
</#macro>

<#macro factorsOf account>
  <#if account.totp_enabled || account.passkeys gt 0>
    <@card "Second factors" "One-time codes are ${account.totp_enabled?then('on', 'off')}. The account has ${counted(account.passkeys, 'passkey')} and ${counted(account.recovery_codes_left, 'recovery code')}.">
      <#if (passkeys.items)?has_content><@passkeyTable account.id/></#if>
      <#if may("ResetFactors", account.id)>
        <div class="actions"><@button "ResetFactors" {} "Remove every second factor? The account's tokens and sessions end, and its password alone logs in." true>Remove all factors</@button></div>
      </#if>
    </@card>
  </#if>
</#macro>
