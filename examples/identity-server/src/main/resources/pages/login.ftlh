<#macro codeField><input name="totp_code" autocomplete="one-time-code" autocapitalize="none" spellcheck="false" <#nested>></#macro>
<#macro code>
  <#if passkeyOptions?? && !hasTotp>
    <button type="button" class="primary" data-passkey="passkey" data-options="${passkeyOptions}" autofocus>Use your passkey</button>
    <details><summary>Use a recovery code instead</summary><label><span>Recovery code</span><@codeField/></label></details>
  <#else>
    <label><span>One-time code <small>from your authenticator, or a recovery code</small></span><@codeField>required autofocus</@codeField></label>
    <#if passkeyOptions??><button type="button" data-passkey="passkey" data-options="${passkeyOptions}">Use a passkey instead</button></#if>
  </#if>
</#macro>
<#if partial><@code/><#else>
  <@document "Log in">
    <main class="alone">
      <@brand/>
      <section class="card">
        <h1>Log in</h1>
        <div id="notice" role="status"><@message/>
          <#if again!false><p class="notice warn">Nothing was changed, because that needs a recent login. Log in again, and repeat it.</p></#if>
        </div>
        <form class="fields" method="post" action="/login" hx-post="/login" hx-sync="this:drop">
          <input type="hidden" name="csrf" value="${csrf}">
          <input type="hidden" name="next" value="${next}">
          <@field label="User name" name="username" value=username! required=true autocomplete="username"/>
          <@field label="Password" name="password" type="password" required=true autocomplete="current-password"/>
          <div id="second-step"><#if needsCode!false><@code/></#if></div>
          <button class="primary">Log in</button>
        </form>
        <#if passwordless>
          <form id="passkey-alone" class="fields" method="post" action="/login" hx-post="/login" hx-sync="this:drop">
            <input type="hidden" name="csrf" value="${csrf}">
            <input type="hidden" name="next" value="${next}">
            <button type="button" data-passkey="passkey">Log in with a passkey</button>
          </form>
        </#if>
        <@passkeyScript/>
      </section>
    </main>
  </@document>
</#if>
