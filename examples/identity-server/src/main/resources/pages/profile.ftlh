<@page "Profile" me.principal>
  <#if me.account??>
    <div class="columns">
      <@card "Password" "A change ends your other tokens and sessions.">
        <@form "ChangePassword">
          <@field label="Current password" name="current_password" type="password" required=true autocomplete="current-password"/>
          <@field label="New password" name="new_password" type="password" hint="12 or more characters" required=true autocomplete="new-password"/>
          <@submit>Change password</@submit>
        </@form>
      </@card>
      <@card "One-time codes">
        <#if me.account.totp_enabled>
          <p><@badge "on"/></p>
          <p class="note">Each login takes a code. If you lose your authenticator, an admin can turn codes off.</p>
        <#elseif qr??>
          <svg id="qr" width="${qr.size * 5}" viewBox="0 0 ${qr.size} ${qr.size}" role="img" aria-label="The QR code for your authenticator" shape-rendering="crispEdges">
            <rect width="100%" height="100%" fill="#fff"/><path d="${qr.path}"/>
          </svg>
          <@secret "Or type this key" result.secret/>
          <@form do="ConfirmTOTP" class="row">
            <@field label="The code that it shows" name="code" required=true autocomplete="one-time-code"/><button class="primary">Confirm</button>
          </@form>
        <#else>
          <p class="note">With an authenticator app, a stolen password is not enough to log in as you.</p>
          <@form "EnrollTOTP"><@submit>Set up one-time codes</@submit></@form>
        </#if>
      </@card>
    </div>
  <#else><section class="card"><p class="empty">This session is an API key's, which has no profile.</p></section></#if>
</@page>
